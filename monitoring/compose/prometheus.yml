global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: intentgate
    # By DNS, so that every replica of a scaled service is found.
    dns_sd_configs:
      - names: [gateway, policy-engine, approval, executor, webhook-dispatcher]
        type: A
        port: 9464
