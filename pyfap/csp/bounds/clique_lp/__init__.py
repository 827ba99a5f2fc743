"""A bound on priced separations, from an LP over cliques and near-cliques."""
