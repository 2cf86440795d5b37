FROM node:24-bookworm-slim AS build
# Prisma's generator looks for OpenSSL.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates openssl
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --no-audit --no-fund
COPY . .
RUN node tools/build.js && chmod +x dist/apps/cli/src/main.js

FROM node:24-bookworm-slim AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
# The optional packages include the embedded PostgreSQL, which the image does without.
RUN npm ci --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund

FROM node:24-bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends tini && rm -rf /var/lib/apt/lists/* \
  && ln -s /app/dist/apps/cli/src/main.js /usr/local/bin/intentgate
WORKDIR /app
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/package.json package.json
COPY --from=build /app/LICENSE LICENSE
COPY --from=build /app/prisma/migrations prisma/migrations
COPY --from=build /app/dist dist
ENV NODE_ENV=production INTENTGATE_HOST=0.0.0.0
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 4000
# As process 1, Node would ignore a signal that came before its handlers, or during a migration.
ENTRYPOINT ["tini", "--", "intentgate"]
CMD ["--help"]
