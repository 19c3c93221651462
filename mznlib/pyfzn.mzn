% pyfzn's own annotations. A flag of the same name wins over each.
include "pyfzn_random.mzn";
include "pyfzn_tables.mzn";

% Variable selectors, as in int_search(x, wdeg_cacd, indomain_min).
annotation wdeg;
annotation wdeg_unit;
annotation wdeg_cacd;
annotation wdeg_chs;
annotation dom_wdeg;
annotation dom_wdeg_unit;
annotation dom_wdeg_cacd;
annotation dom_wdeg_chs;
annotation dom_ddeg;
annotation activity;
annotation bandit;

% Use one of the selectors above in place of all the model's.
annotation var_heuristic(ann: selector);

% Branch first on the variables of the last k conflicts.
annotation last_conflict(int: k);

% Among variables of equal score take the first, the most constrained, or any (random).
annotation tie_break(ann: rule);
annotation lex;
annotation deg;

% Learn clauses (lcg), maintain consistency (mac), check forward (fc) or repair decisions (dr).
% The btd methods follow a tree decomposition, and auto does where that pays.
annotation search_method(ann: method);
annotation lcg;
annotation mac;
annotation fc;
annotation fc_btd;
annotation fc_cbj_btd;
annotation dr;
annotation dr_btd;
annotation mac_btd;
annotation auto;

% Queue the constraints that need revising, or the variables that have changed.
annotation propagation(ann: kind);
annotation by_constraint;
annotation by_variable;

% Order that queue by one of these. For variables: dom, dom_wdeg or fifo.
annotation revision_order(ann: order);
annotation eval;
annotation eval_w;
annotation adaptive;
annotation fifo;
annotation arity;
annotation prod_dom;
annotation prod_dom_w;
annotation dom;

% Keep that queue in eight FIFOs, in a kind of heap, or in a vector of bits.
annotation queue(ann: structure);
annotation fifos;
annotation binary;
annotation binomial;
annotation fibonacci;
annotation bitvector;
