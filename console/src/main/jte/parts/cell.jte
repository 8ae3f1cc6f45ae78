@import dev.sluice.console.Show
@param String state
@param String words
@param String link
<a class="cell ${state}" href="${link}" title="${words}" aria-label="${words}">${Show.sign(state)}</a>
