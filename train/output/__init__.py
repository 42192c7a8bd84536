"""What training leaves: its folder, results, card and merged model."""
