"""What a result concludes, decided once and as data. Sentences, charts and letters follow it."""
