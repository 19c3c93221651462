% The load can only rise when a task starts, and one that takes no time needs no room.
predicate fzn_cumulative_reif(
  array [int] of var int: start, array [int] of var int: duration,
  array [int] of var int: resource, var int: capacity, var bool: bb
) = bb <-> (
  capacity >= 0 /\
  forall (now in start) (
    capacity >= sum (i in index_set(start)) (
      resource[i] * (start[i] <= now /\ now < start[i] + duration[i])
    )
  )
);
