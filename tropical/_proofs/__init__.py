"""What a closed form claims, and the prover that checks it."""
