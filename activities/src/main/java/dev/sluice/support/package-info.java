/** Small things that every package needs. It depends on none of them. */
package dev.sluice.support;
