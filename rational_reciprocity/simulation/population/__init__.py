"""The agents: their traits and payoffs as arrays, their objects, and their round of games."""
