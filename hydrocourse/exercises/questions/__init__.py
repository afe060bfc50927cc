"""The short questions and predictions, one file a lesson. Each lists its own in QUESTIONS."""
