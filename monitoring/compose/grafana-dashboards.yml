apiVersion: 1
providers:
  - name: Intentgate
    type: file
    options:
      path: /etc/grafana/dashboards
