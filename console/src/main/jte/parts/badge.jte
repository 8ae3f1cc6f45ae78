@import dev.sluice.console.Show
@param String state
<span class="badge ${state}"><span aria-hidden="true">${Show.sign(state)}</span> ${state.replace('_', ' ')}</span>
