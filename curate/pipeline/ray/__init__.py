"""The Ray engine. Workers measure; the driver alone writes to the workspace."""
