/** What a plug-in compiles against. Start at {@link dev.sluice.api.Extension}. */
package dev.sluice.api;
