"""Recipes, the runner, the passes and the models behind them."""
