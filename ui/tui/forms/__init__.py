"""Forms, made from configs."""
