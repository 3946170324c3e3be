"""The paper's figures and claims, computed anew. `reciprocity reproduce` is the way in."""
