% A selector in gecode.mzn and a rule for ties in pyfzn.mzn. A model may include both.
annotation random;
