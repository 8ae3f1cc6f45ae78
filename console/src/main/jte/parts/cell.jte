@import dev.sluice.console.Display
@param String state
@param String words
@param String link
<a class="cell ${state}" href="${link}" title="${words}" aria-label="${words}">${Display.sign(state)}</a>
