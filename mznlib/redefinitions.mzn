% Set variables become arrays of Booleans, which learn better than a set propagator would.
include "nosets.mzn";
