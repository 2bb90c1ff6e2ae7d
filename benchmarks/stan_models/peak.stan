// log p = x'Ax + b'x on the sphere, with one product of a matrix and a vector, as in our own density.
data {
  int<lower=2> d;
  matrix[d, d] A;
  vector[d] b;
}
parameters {
  unit_vector[d] x;
}
model {
  target += dot_product(x, A * x + b);
}
