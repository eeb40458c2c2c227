"""The crustal model of a study, and of each station that has its own."""
