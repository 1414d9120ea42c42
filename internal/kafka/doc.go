// Package kafka is the route through Kafka: the shipper, the worker's two stages,
// and the connection that they share.
package kafka
