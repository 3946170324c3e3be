"""The classroom: students play from their phones, while a projector shows the class.

The teacher opens a round, the students choose, and the teacher closes the round. A round here is a
step of the lesson, not a generation of the model. It has one of three activities:

- "hand": each student cooperates or defects with one random partner.
- "care": each student chooses a δ, and the model plays every δ against every other.
- "evolve": each student's δ starts on a lattice, which evolves. Its descendants are a "family".

`room.py` has the rules, `activities.py` computes the results, and `store.py` saves the lesson.
`site.py` serves `pages/`, and `connections.py` sends each page the data that `views.py` builds.
`reasons.py` explains a result to its student, and `screen.py` plays the lattice.
"""
