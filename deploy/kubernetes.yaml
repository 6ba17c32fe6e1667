# Stateless replicas on an existing PostgreSQL database. Set `image` to your build, then:
#   kubectl create secret generic orthoball --from-literal=token=TOKEN \
#       --from-literal=store=postgresql://USER:PASSWORD@HOST/DATABASE
#   kubectl apply -f deploy/kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orthoball
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: orthoball }
  template:
    metadata:
      labels: { app.kubernetes.io/name: orthoball }
    spec:
      # Otherwise the Service below would set ORTHOBALL_PORT to tcp://...
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: orthoball }
      containers:
        - name: orthoball
          image: orthoball:local
          ports:
            - { name: http, containerPort: 8080 }
          env:
            - name: ORTHOBALL_STORE
              valueFrom:
                secretKeyRef: { name: orthoball, key: store }
            - name: ORTHOBALL_TOKEN
              valueFrom:
                secretKeyRef: { name: orthoball, key: token }
          # The daemon sizes its threads, caches and memory budget from these limits.
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { cpu: "2", memory: 4Gi }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            preStop: # keeps serving until the Service has stopped sending requests here
              exec: { command: [sleep, "5"] }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: v1
kind: Service
metadata:
  name: orthoball
spec:
  selector: { app.kubernetes.io/name: orthoball }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: orthoball
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: orthoball }
