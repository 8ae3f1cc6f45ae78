/** Files in Amazon S3, and in servers that speak its protocol. */
package dev.sluice.connectors.s3;
