% The search annotations of Chuffed, so that models which include its file work unchanged.

% Choose a variable of x with the selector, finish the search of the same index, and choose again.
annotation priority_search(array [int] of var int: x, array [int] of ann: searches, ann: selector,
                           ann: explore);

% Variable selectors: the least upper bound, the greatest lower bound, and a random order.
annotation smallest_largest;
annotation largest_smallest;
annotation random_order;
