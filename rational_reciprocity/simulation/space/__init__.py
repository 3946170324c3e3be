"""Who plays whom: population structures, generated networks, pairings and Mesa's grid."""
