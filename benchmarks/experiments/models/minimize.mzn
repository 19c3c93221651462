% Makes an optimisation problem of a model that has a `cost`.
solve minimize cost;
