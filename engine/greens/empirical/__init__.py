"""Records of small events as Green's functions (Nozu, 2008), and the tests of whether they will serve."""
