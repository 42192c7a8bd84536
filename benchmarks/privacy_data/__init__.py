"""The texts that the privacy tagger is fitted and measured on."""
