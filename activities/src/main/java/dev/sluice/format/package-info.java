/** From the bytes of a raw file to records: unpacking, decoding and parsing. */
package dev.sluice.format;
