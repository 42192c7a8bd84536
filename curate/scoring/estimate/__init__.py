"""The scorer that ships with the package. It sees whether an answer reads like a fit one, not whether it is true."""
