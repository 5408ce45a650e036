% The least total weight of late jobs on one machine, for whole-numbered data.
% Some optimal order runs its on-time jobs first, by due date, so the model only chooses that set.

int: n;
array[1..n] of int: p;
array[1..n] of int: w;
array[1..n] of int: d;

array[1..n] of 1..n: by_due_date = sort_by(1..n, d);
array[1..n] of 1..n: by_worth = sort_by(1..n, [-w[j] / p[j] | j in 1..n]);
array[1..n] of var bool: on_time;

% This also holds where the k-th job is late, since the on-time jobs before it are due no later.
constraint forall(k in 1..n)(
  sum(i in 1..k)(p[by_due_date[i]] * on_time[by_due_date[i]]) <= max(d[by_due_date[k]], 0)
);

solve :: bool_search([on_time[j] | j in by_worth], input_order, indomain_max)
  maximize sum(j in 1..n)(w[j] * on_time[j]);

output [
  "order = ",
  show([j | j in by_due_date where fix(on_time[j])] ++ [j | j in by_due_date where not fix(on_time[j])]),
  "\n"
];
