"""Review in Argilla: the embedded server, the exchange with it or with a team's own, and spreadsheets."""
