# Only the two doors take requests. The services meet in the database and the queues.
apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  selector: { app.kubernetes.io/component: gateway }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: v1
kind: Service
metadata:
  name: approval
spec:
  selector: { app.kubernetes.io/component: approval }
  ports:
    - { name: http, port: 80, targetPort: http }
