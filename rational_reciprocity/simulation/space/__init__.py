"""Who meets whom: structures, generated networks, pairings and Mesa's grid."""
