package dev.sluice.deploy;

import dev.sluice.pipeline.Library;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The project's files on this machine.
 *
 * @param folder where commands run
 * @param version absent if they are those of the project's own folder
 */
public record Checkout(Library library, Path folder, @Nullable Integer version) {}
