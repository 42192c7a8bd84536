"""How well each pass decides, on records that it was not tuned on."""
