"""What a model's judging can tell, and what it costs."""
