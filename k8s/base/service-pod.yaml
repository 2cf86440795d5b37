# Merged into each of the five deployments.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-service
spec:
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  template:
    metadata:
      annotations:
        prometheus.io/scrape: 'true'
        prometheus.io/port: '9464'
    spec:
      # Otherwise a Service named intentgate would set INTENTGATE_PORT to a tcp:// address.
      enableServiceLinks: false
      automountServiceAccountToken: false
      # Longer than preStop and INTENTGATE_DRAIN_MS together.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: intentgate }
          matchLabelKeys: [app.kubernetes.io/component]
      containers:
        - name: intentgate
          ports:
            - { name: http, containerPort: 4000 }
            - { name: metrics, containerPort: 9464 }
          envFrom:
            - configMapRef: { name: settings }
          env:
            - name: DATABASE_URL
              valueFrom: { secretKeyRef: { name: intentgate, key: DATABASE_URL } }
            - name: INTENTGATE_MASTER_KEY
              valueFrom: { secretKeyRef: { name: intentgate, key: INTENTGATE_MASTER_KEY } }
            - name: REDIS_URL
              valueFrom: { secretKeyRef: { name: intentgate, key: REDIS_URL, optional: true } }
            - name: INTENTGATE_PREVIOUS_MASTER_KEYS
              valueFrom: { secretKeyRef: { name: intentgate, key: INTENTGATE_PREVIOUS_MASTER_KEYS, optional: true } }
            - name: OTEL_EXPORTER_OTLP_HEADERS
              valueFrom: { secretKeyRef: { name: intentgate, key: OTEL_EXPORTER_OTLP_HEADERS, optional: true } }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 60
          # /healthz ignores the database, so that its outage restarts nothing.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 3
          lifecycle:
            # The pod goes on serving until the ingress has heard that it is leaving.
            preStop:
              sleep: { seconds: 10 }
          resources:
            requests: { cpu: 500m, memory: 384Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
