// A team wins a set with its share of the strength on the court.
data {
  int sets;
  int k;
  matrix[sets, k] winners;
  matrix[sets, k] players;
}
parameters {
  simplex[k] q;
  real<lower=0> alpha;
}
model {
  target += sum(log(winners * q)) - sum(log(players * q));
  q ~ dirichlet(rep_vector(alpha, k));
  alpha ~ lognormal(0, 1);
}
