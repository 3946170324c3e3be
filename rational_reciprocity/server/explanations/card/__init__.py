"""Why an agent acted as it did in one game of an Encounter.

`seat.py` finds the game, `hindsight.py` asks its players again what they want, `choices.py` lists
the options that the agent had, and `wording.py` and `table.py` put those on the card.
"""
