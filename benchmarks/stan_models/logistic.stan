// A logistic regression. It has no constraint, and Stan has a function made for it.
data {
  int N;
  int n;
  matrix[N, n] X;
  array[N] int y;
}
parameters {
  vector[n] b;
}
model {
  y ~ bernoulli_logit_glm(X, 0, b);
  b ~ std_normal();
}
