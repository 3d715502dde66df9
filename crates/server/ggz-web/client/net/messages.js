// The shapes of the lobby's messages, as far as this client reads them. ggz-proto defines them.

/**
 * @typedef {{type: "open" | "bot" | "player" | "reserved" | "abandoned", data?: string}} Seat
 * @typedef {{type: "seat" | "spectator", data: number}} Place
 * @typedef {{wins: number, losses: number, ties: number, forfeits: number}} Tally
 * @typedef {{record: Tally | null, rating: number | null, highscore: number | null}} Stats
 * @typedef {{name: string, kind: string, stats: Stats}} Player
 * @typedef {{position: number, name: string, stats: Stats}} Ranking
 * @typedef {{name: string, kind: string, outcome: string}} PastPlayer
 * @typedef {{game: string, ended_at: number, players: PastPlayer[]}} PastMatch
 * @typedef {{player: number, before: number, after: number}} RatingChange
 * @typedef {PastMatch & {id: number, pages: number, ratings: RatingChange[]}} StoredMatch
 * @typedef {{action: string, code: string, detail: string | null}} Result
 * @typedef {{kind: string, from: string, text: string}} Chat
 * @typedef {{room: number, players: number, tables: number}} Census
 * @typedef {{present: number, seats: number, bots_offered: boolean}} Waiting
 * @typedef {{name: string, kind: string, is_visitor: boolean}} Identity
 * @typedef {{room: number, help: string, clocks: string[], may_be_rated: boolean}} About
 * @typedef {{id: number, by: string, name: string, reason: string, lines: string[], made_at: number}} Report
 * @typedef {{seats: Seat[], description?: string, options?: Record<string, string>, is_private?: boolean}} Plan
 */

/**
 * @typedef {object} OwnTable
 * @property {number} room
 * @property {number} table
 * @property {"challenge" | "gathering" | "your_move" | "their_move" | "playing"} prospect
 * @property {string[]} company
 * @property {Record<string, string>} options
 * @property {boolean} is_slow
 * @property {number | null} due
 */

/**
 * @typedef {object} PanelNews
 * @property {number[]} clocks
 * @property {number[]} running
 * @property {string[][]} acts
 * @property {string | null} offer
 * @property {number[]} agreed
 * @property {string} ending
 */

/**
 * @typedef {object} Game
 * @property {number} id
 * @property {string} name
 * @property {string} engine
 * @property {string} protocol_version
 * @property {number[]} players_allowed
 * @property {number[]} bots_allowed
 * @property {boolean} spectators
 * @property {Record<string, string>} named_bots
 * @property {string} page
 */

/**
 * @typedef {object} Room
 * @property {number} id
 * @property {string} name
 * @property {string} plain_name
 * @property {number | null} game
 * @property {number} players
 * @property {string} description
 */

/**
 * @typedef {object} Table
 * @property {number} id
 * @property {"created" | "waiting" | "playing" | "done"} state
 * @property {string} description
 * @property {Seat[]} seats
 * @property {Record<number, string>} spectators
 */

/**
 * One of an enum's variants, from a list of their names and parts.
 * @template Parts
 * @typedef {{[Name in keyof Parts]: {type: Name, data: Parts[Name]}}[keyof Parts]} Variant
 */

/**
 * @typedef {Variant<{add: [Player], delete: [string], stats: [string, Stats],
 *   permissions: [string, string]}>} PlayerChange
 * @typedef {Variant<{players: {room: number, players: number}, add: Room, delete: number}>} RoomChange
 * @typedef {Variant<{add: Table, resize: Table, join: [Place, string], leave: [Place, string],
 *   seat: [number, Seat], state: Table["state"], describe: string, delete: undefined}>} TableChange
 * @typedef {Variant<{normal: undefined, boot: string, game_over: undefined, game_error: undefined}>} LeaveReason
 * @typedef {Variant<{seat_held: {name: string, seconds: number}, bot_took_seat: {name: string},
 *   forfeited: {name: string}, match_under_way: {rated: boolean}, match_over: undefined, match_aborted: undefined,
 *   leaving_cost: {cost: LeavingCost}, host: {name: string}, declined: {name: string}, moved_elsewhere: undefined,
 *   private: {invitation: string}}>} TableEvent
 * @typedef {"nothing" | "no_result" | "forfeit" | "rated_forfeit"} LeavingCost
 */

/**
 * @typedef {object} Notices
 * @property {{name: string, full: boolean}} greeting
 * @property {undefined} end
 * @property {Result} result
 * @property {Census} census
 * @property {Identity} identity
 * @property {string} login_token
 * @property {"logged_out" | "password_changed" | "account_deleted"} signed_out
 * @property {string} export
 * @property {OwnTable[]} own_tables
 * @property {{room: number, table: number}} invitation
 * @property {About} about
 * @property {PanelNews} panel
 * @property {StoredMatch} recorded
 * @property {string[]} provisional
 * @property {Report[]} reports
 * @property {{text: string}} motd
 * @property {Game[]} games
 * @property {Room[]} rooms
 * @property {[number, Player[]]} players
 * @property {[number, Table[]]} tables
 * @property {[number, PlayerChange]} player
 * @property {RoomChange} room
 * @property {{room: number, table: number, change: TableChange}} table
 * @property {Chat} chat
 * @property {undefined} ping
 * @property {{table: number, spectator: boolean}} joined
 * @property {LeaveReason} left
 * @property {Ranking[]} leaderboard
 * @property {[string, StoredMatch[]]} matches
 * @property {{about: StoredMatch, page: number, text: string}} replay
 * @property {Waiting} waiting
 * @property {TableEvent} table_event
 */

/** @typedef {Variant<Notices>} Notice */

export {};
