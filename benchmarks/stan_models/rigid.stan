// The model of examples/superposition.py.
data {
  int N;
  matrix[N, 3] source;
  matrix[N, 3] goal;
}
parameters {
  unit_vector[4] q;
  row_vector[3] shift;
  real<lower=0> sigma;
  real<lower=0> nu;
}
transformed parameters {
  matrix[3, 3] rotation = [
    [1 - 2 * (q[3]^2 + q[4]^2), 2 * (q[2] * q[3] - q[1] * q[4]), 2 * (q[2] * q[4] + q[1] * q[3])],
    [2 * (q[2] * q[3] + q[1] * q[4]), 1 - 2 * (q[2]^2 + q[4]^2), 2 * (q[3] * q[4] - q[1] * q[2])],
    [2 * (q[2] * q[4] - q[1] * q[3]), 2 * (q[3] * q[4] + q[1] * q[2]), 1 - 2 * (q[2]^2 + q[3]^2)]];
}
model {
  vector[N] squares = rows_dot_self(goal - source * rotation' - rep_matrix(shift, N));
  target += N * (lgamma((nu + 3) / 2) - lgamma(nu / 2) - 1.5 * log(nu) - 3 * log(sigma));
  target += -(nu + 3) / 2 * sum(log1p(squares / (nu * sigma^2)));
  shift ~ normal(0, 100);
  sigma ~ exponential(0.2);
  nu ~ gamma(2, 0.1);
}
