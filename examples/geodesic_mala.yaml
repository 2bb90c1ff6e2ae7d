own_samplers:
  mala:
    file: examples/geodesic_mala.py
    label: Geodesic MALA
    target_acceptance: 0.57
    parameters: {max_drift: 0.3}
