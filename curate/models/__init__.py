"""Models on this machine: loading, embeddings, likelihoods and neighbours."""
