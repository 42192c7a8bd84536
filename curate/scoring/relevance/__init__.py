"""Context Relevance (Aquila-Med, section 2.2.1): how much a dialogue's history helps to predict each turn."""
