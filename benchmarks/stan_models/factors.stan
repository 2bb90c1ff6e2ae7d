// Two principal components. The Q of a Gaussian matrix is a uniform frame.
data {
  int N;
  int p;
  matrix[p, p] S;
}
parameters {
  vector[p] first;
  vector[p] second;
  positive_ordered[2] rising;
  real<lower=0> noise;
}
transformed parameters {
  vector[2] variances = reverse(rising);
  matrix[p, 2] W;
  {
    vector[p] along = first / norm2(first);
    vector[p] across = second - dot_product(along, second) * along;
    W = append_col(along, across / norm2(across));
  }
}
model {
  real explained = dot_product(variances ./ (variances + noise), columns_dot_product(W, S * W));
  target += -N / 2.0 * (sum(log(variances + noise)) + (p - 2) * log(noise) + (trace(S) - explained) / noise);
  first ~ std_normal();
  second ~ std_normal();
  rising ~ normal(0, 10);
  noise ~ exponential(1);
}
