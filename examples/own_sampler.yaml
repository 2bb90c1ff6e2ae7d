own_samplers:
  geodesic_walk:
    file: examples/geodesic_walk.py
    label: Geodesic walk
