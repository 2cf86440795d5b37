# What the five have in common is in service-pod.yaml.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/component: gateway }
    spec:
      containers:
        - name: intentgate
          image: intentgate
          args: [serve, gateway]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: approval
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: approval }
  template:
    metadata:
      labels: { app.kubernetes.io/component: approval }
    spec:
      containers:
        - name: intentgate
          image: intentgate
          args: [serve, approval]
          env:
            - name: INTENTGATE_ADMIN_TOKEN
              valueFrom: { secretKeyRef: { name: intentgate, key: INTENTGATE_ADMIN_TOKEN } }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: policy-engine
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: policy-engine }
  template:
    metadata:
      labels: { app.kubernetes.io/component: policy-engine }
    spec:
      containers:
        - name: intentgate
          image: intentgate
          args: [serve, policy-engine]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: executor
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: executor }
  template:
    metadata:
      labels: { app.kubernetes.io/component: executor }
    spec:
      containers:
        - name: intentgate
          image: intentgate
          args: [serve, executor]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: webhook-dispatcher
spec:
  selector:
    matchLabels: { app.kubernetes.io/component: webhook-dispatcher }
  template:
    metadata:
      labels: { app.kubernetes.io/component: webhook-dispatcher }
    spec:
      containers:
        - name: intentgate
          image: intentgate
          args: [serve, webhook-dispatcher]
