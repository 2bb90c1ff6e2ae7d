own_samplers:
  mala:
    file: examples/geodesic_mala.py
    label: Geodesic MALA
    needs_gradient: true
    target_acceptance: 0.57
    parameters: {max_drift: 0.3}
