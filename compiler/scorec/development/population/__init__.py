"""Who is in the model: exclusions, target, samples, weights and rejects."""
