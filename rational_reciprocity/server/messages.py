"""The types of what the page and the lab send each other. Both are JSON objects."""

Reply = dict[str, object]  # the answer to a request, or a part of the answer
View = dict[str, object]  # comes with each request: what the page shows, and what it already has
