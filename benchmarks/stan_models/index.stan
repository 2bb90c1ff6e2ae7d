// A cubic in one index. The direction is folded onto its half of the sphere, which is kinder to HMC than a wall.
data {
  int N;
  matrix[N, 3] X;
  vector[N] y;
}
parameters {
  unit_vector[3] axis;
  vector[4] b;
  real<lower=0> sigma;
}
transformed parameters {
  vector[3] theta = axis[3] > 0 ? axis : -axis;
}
model {
  vector[N] u = X * theta;
  y ~ normal(b[1] + u .* (b[2] + u .* (b[3] + u * b[4])), sigma);
  b ~ normal(0, 5);
  sigma ~ exponential(1);
}
