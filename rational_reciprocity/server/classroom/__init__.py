"""The classroom: students play from their phones, while a projector shows the class.

`room` has the rules, `activities` asks the model for results, and `store` keeps both. `site` serves
the `pages` and sends each of them its part of the room, as `views` describes it.
"""
